"""One module for each verb. Each defines `command`: a function, or a `typer.Typer` of several."""
