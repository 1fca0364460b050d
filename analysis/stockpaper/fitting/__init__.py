"""One job to one tidy result. Each kind of model is a package here, behind the interface of `kinds`."""
