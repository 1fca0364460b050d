from schaefer_stock import fit, job, study, truth

__all__ = ["fit", "job", "study", "truth"]
