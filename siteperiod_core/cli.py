"""The `siteperiod` command. Exit 0 on success, 1 when a reproduction check fails, 2 for bad input."""

import io
import json
import os
import subprocess
import sys
from pathlib import Path
from typing import Any

import click

from . import InputError, __version__, analyze, read_profile
from ._compile import on_first_compile
from .files._workspace import copy_notebooks

_COMPILING = "Compiling the solvers. This takes some seconds, on the first run only."
_FOLDER = click.Path(file_okay=False, path_type=Path)


class _BadInput(click.ClickException):
    exit_code = 2


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        # A name that a Windows code page cannot spell must not cost the user the result.
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="backslashreplace")
        try:
            with on_first_compile(lambda: click.echo(_COMPILING, err=True)):
                return super().invoke(ctx)
        except InputError as error:
            raise _BadInput(str(error)) from None
        except OSError as error:
            if error.filename is None:
                raise
            raise _BadInput(
                f"{error.filename}: {error.strerror}. Choose a folder you can write to."
            ) from None


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="siteperiod")
def main() -> None:
    """At what period does this ground resonate, and how strongly?"""


@main.command("analyze", short_help="Periods, peaks, Vs30 and class of one site.")
@click.argument("file", type=click.Path(path_type=Path))
@click.option("--json", "as_json", is_flag=True, help="Print only JSON.")
@click.option("--site", metavar="NAME", help="The site to take from a file of many.")
def _analyze(file: Path, as_json: bool, site: str | None) -> None:
    """The exact periods and peaks of a site, its Vs30 and class, and each formula's error.

    FILE is a CSV with one row for each layer, from the surface down. A last row with no thickness is the
    half-space. Density and damping may be left out.

    \b
        thickness_m,vs_m_s,density_kg_m3,damping
        12,180,1750,0.02
        ,760,2200,0.01
    """
    result = analyze(read_profile(file, site=site))
    click.echo(json.dumps(result.to_dict(), indent=2, allow_nan=False) if as_json else repr(result))


@main.command("reproduce", short_help="Recompute and check the papers' figures and claims.")
@click.argument("papers", nargs=-1, metavar="[PAPER]...")
@click.option("--out", type=_FOLDER, default="results", show_default=True, help="Where to write.")
@click.option(
    "-p",
    "--parameter",
    "parameters",
    nargs=2,
    multiple=True,
    metavar="NAME VALUE",
    help="Set a notebook parameter. The comparison with the paper is then skipped.",
)
@click.option("--update", is_flag=True, help="Make this run the committed references (in a checkout).")
def _reproduce(
    papers: tuple[str, ...], out: Path, parameters: tuple[tuple[str, str], ...], update: bool
) -> None:
    """Run the papers' notebooks, and write them with their figures and an index.html under --out.

    PAPER is a notebook's name, such as sawada; with none, all are run. Exits with 1 if a figure's numbers
    have drifted or a claim's verdict has changed.
    """
    from .reproduce._runner import reproduce

    found = reproduce(papers, out, dict(parameters), update)
    for results in found:
        click.echo(f"{results.paper}: {results.summary}")
        for problem in results.problems:
            click.echo(f"  {problem}")
    click.echo(f"Gallery and claims: {out / 'index.html'}")
    if any(results.problems for results in found):
        sys.exit(1)


@main.command("lab", short_help="Open your own copy of the notebooks in JupyterLab.")
@click.argument("folder", type=_FOLDER, default="siteperiod-notebooks")
@click.argument("jupyter_options", nargs=-1, metavar="[-- JUPYTER_OPTIONS]")
@click.option("--copy-only", is_flag=True, help="Copy the notebooks, but do not start JupyterLab.")
def _lab(folder: Path, jupyter_options: tuple[str, ...], copy_only: bool) -> None:
    """Copy the notebooks and example sites into FOLDER (siteperiod-notebooks), and open JupyterLab there.

    A file that is already there is never replaced. Options after FOLDER and -- go to JupyterLab:

    \b
        siteperiod lab work -- --no-browser --port 8890
    """
    if str(folder).startswith("-"):
        raise InputError(f"Name the folder before JupyterLab's options: siteperiod lab FOLDER -- {folder}")
    copied, kept = copy_notebooks(folder)
    click.echo(f"Copied {len(copied)} file{'s' * (len(copied) != 1)} into {folder}.", err=True)
    for name in kept:
        click.echo(f"Kept your {name}, which differs from ours. Rename it to get a fresh copy.", err=True)
    if copy_only:
        return
    # This environment's kernel must win over any other that is registered as python3.
    environment = {"JUPYTER_PREFER_ENV_PATH": "1", **os.environ}
    command = [sys.executable, "-m", "jupyterlab", *jupyter_options]
    if os.name == "posix":
        # Become JupyterLab, so that Ctrl-C reaches it alone and it can ask before shutting down.
        os.chdir(folder)
        os.execve(sys.executable, command, environment)
    else:
        sys.exit(subprocess.run(command, cwd=folder, env=environment, check=False).returncode)
