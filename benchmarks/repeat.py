"""Fit runs in this one process, with no cache of fits, and print what each cost as JSON."""

import json
import time
from pathlib import Path

import click


@click.command()
@click.argument("source", type=click.Path(path_type=Path))
@click.argument("run")
@click.option("--times", default=1, help="Fit each run this often, each time with another seed.")
def main(source: Path, run: str, times: int) -> None:
    """RUN may name a grid, whose cells are then fitted from their base run's estimates."""
    import stockpaper.jax_setup  # noqa: F401, I001
    import jax.monitoring

    from stockpaper.runs.attempt import attempt
    from stockpaper.analyses.study import Study

    compilations: list[str] = []

    def note(event: str, duration_secs: float, **_: str | int) -> None:
        if "backend_compile" in event:
            compilations.append(event)

    jax.monitoring.register_event_duration_secs_listener(note)
    study = Study.open(source, cache=False, jobs=1)
    cells = study.members(run)
    start = study.result(str(cells[0].base)).parameters if cells else {}
    fits = []
    for name in study.expand([run]):
        for step in range(times):
            job = study.job(name, {"seed": study.settings.seed + step}, start=start)
            compilations.clear()
            started = time.process_time()
            result = attempt(job)
            fits.append(
                {
                    "cpu": time.process_time() - started,
                    "compilations": len(compilations),
                    "converged": bool(result.converged),
                    "parameters": len(result.parameters),
                    "ess": result.diagnostics.get("ess"),
                }
            )
    click.echo(json.dumps(fits))


if __name__ == "__main__":
    main()
