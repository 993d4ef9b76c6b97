"""The commands of a round between hosts: `split`, `card`, `host`, `join` and `agreement`."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Annotated, Literal

import typer

from ..reports.folder import reserved
from ..results.json_form import ANSWER_FORMAT
from ..runs.live import DEFAULT_ADDRESS, HOST_WAIT, JOIN_WAIT, PATIENCE, live_extra
from ..runs.options import Options
from ..words import counted, money
from . import arguments as arg
from .planning import deliver
from .progress import ProgressBar, progress
from .sources import scenario_of
from .terminal import BROKEN_RULE, note, print_json, print_table, say

_Company = Annotated[Path, typer.Argument(metavar="DIR", help="The company's folder, with its workbook.")]
_Workbook = Annotated[
    str | None, typer.Option(metavar="FILE", help="Its scenario, unless that is the only one in DIR.")
]
_Authority = Annotated[
    Path | None, typer.Option(metavar="FILE", help="The broker's certificate, or that of its issuer.")
]
_Patience = Annotated[
    float,
    typer.Option(metavar="SECONDS", callback=arg.positive, help="The other end is lost after this long."),
]


def split(
    source: arg.ScenarioSource,
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Takes host and companies/NAME.")],
) -> None:
    """Cut a joint scenario into a folder for the host and one for each company, for a trial."""
    with live_extra():
        from ..runs.live.splitting import split

    folders = split(scenario_of(source), folder)
    say(f"Wrote {counted(len(folders) + 1, 'folder')}. Run each of these in a terminal of its own:")
    say(f'  chainpact host "{folder / "host"}"')
    for own in folders.values():
        say(f'  chainpact join "{own}"')


def card(folder: _Company, scenario: _Workbook = None) -> None:
    """Make a company's key, unless it has one, and the public card that it sends the host."""
    with live_extra():
        from ..runs.live.cards import Card
        from ..runs.live.company_folder import write_card

    written = Card.read(path := write_card(folder, scenario), "Make it again.")
    say(f"Send {path} to the host. The public key of {written.company} is {written.key}.")
    rows = [(row.partner, row.role, row.product or row.transport) for row in written.partners]
    print_table("What it tells the host", ("Partner", "Role", "Product or transport"), rows)


def host(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The host's folder, with cards/.")],
    listen: Annotated[
        str | None,
        typer.Option(metavar="HOST:PORT", help=f"Start a broker here. Default: {DEFAULT_ADDRESS}."),
    ] = None,
    tls_cert: Annotated[Path | None, typer.Option(metavar="FILE", help="Needed beyond 127.0.0.1.")] = None,
    tls_key: Annotated[Path | None, typer.Option(metavar="FILE", help="The certificate's key.")] = None,
    broker: Annotated[
        str | None, typer.Option(metavar="HOST:PORT", help="Use this NATS server, and print what it needs.")
    ] = None,
    tls_ca: _Authority = None,
    mode: Annotated[
        Literal["negotiated", "upstream"], typer.Option(help="upstream has no waves.")
    ] = "negotiated",
    solver: arg.SolverOption = "auto",
    time_limit: arg.TimeLimit = None,
    effort: arg.Effort = 1.0,
    seed: arg.Seed = 0,
    wait: Annotated[
        float,
        typer.Option(metavar="SECONDS", callback=arg.positive, help="Begin if nobody comes for this long."),
    ] = HOST_WAIT,
    patience: _Patience = PATIENCE,
    as_json: arg.AsJson = False,
) -> None:
    """Hold one round among the companies whose cards are in DIR/cards."""
    with live_extra():
        from ..runs.live.hosting import host

    with _reporting() as reporter:
        held = host(
            folder,
            Options(mode, solver, time_limit, seed, effort),
            listen=listen,
            broker=broker,
            tls_cert=tls_cert,
            tls_key=tls_key,
            tls_ca=tls_ca,
            wait=wait,
            patience=patience,
            on_news=reporter.tell,
            on_progress=reporter.bar,
        )
    if as_json:
        print_json(held.model_dump(mode="json"))
        return
    say(f"The round is signed and confirmed by {', '.join(held.present)}.", "green")
    if held.silent:
        say(f"Silent, so that their dates stand: {', '.join(held.silent)}.", "yellow")
    took = f"{counted(held.waves, 'wave')}, {counted(held.messages, 'message')} and {held.seconds:.1f} s"
    say(f"The new dates save the chain {money(held.saving)}. That took {took}.")


def join(
    folder: _Company,
    host: Annotated[str, typer.Option(metavar="HOST:PORT", help="Where the broker is.")] = DEFAULT_ADDRESS,
    tls_ca: _Authority = None,
    scenario: _Workbook = None,
    workers: arg.Workers = None,
    wait: Annotated[
        float, typer.Option(metavar="SECONDS", callback=arg.positive, help="For a host that is not up yet.")
    ] = JOIN_WAIT,
    patience: _Patience = PATIENCE,
    out: arg.Out = None,
    overwrite: arg.Overwrite = False,
    as_json: arg.AsJson = False,
) -> None:
    """Take part in a round as one company, and show its own result."""
    with live_extra():
        from ..runs.live.joining import join

    with reserved(out, overwrite) if out else nullcontext():
        with _reporting() as reporter:
            result = join(
                folder,
                host,
                scenario=scenario,
                workers=workers,
                tls_ca=tls_ca,
                wait=wait,
                patience=patience,
                on_news=reporter.tell,
                on_progress=reporter.bar,
            )
        deliver(result, out, as_json)


def agreement(
    file: Annotated[Path, typer.Argument(help="A file in a company's folder agreements.")],
    as_json: arg.AsJson = False,
) -> None:
    """Verify the signatures of an agreement, and show its terms."""
    with live_extra():
        from ..runs.live.company_folder import check_agreement

    terms, faults = check_agreement(file)
    if as_json:
        verdict = {"format": ANSWER_FORMAT, "valid": not faults, "faults": faults}
        print_json(verdict | {"terms": terms.model_dump(mode="json")})
    elif faults:
        say(f"This agreement is not valid: {'; '.join(faults)}.", "red")
    else:
        say("Both sides have signed this agreement, and the host has confirmed it.", "green")
        print_table("Keys", ("Signed by", "Public key"), [*terms.parties.items(), ("the host", terms.host)])
        call_offs = [
            (row.supplier, row.product, row.quantity, row.place, terms.shown(row.date), str(row.reference))
            for row in sorted(terms.call_offs, key=lambda row: row.date or 0.0)
        ]
        columns = ("Supplier", "Product", "Quantity", "To", "By", "Reference")
        print_table("Call-offs", columns, call_offs, most=len(call_offs))
        payments = [(row.payer, row.payee, money(row.amount)) for row in terms.payments]
        print_table("Payments", ("Payer", "Payee", "Amount"), payments, most=len(payments))
    if faults:
        raise typer.Exit(BROKEN_RULE)


class _Reporter:
    def __init__(self, bar: ProgressBar) -> None:
        self.bar = bar

    def tell(self, news: str) -> None:
        self.bar.close()
        note(news)


@contextmanager
def _reporting() -> Iterator[_Reporter]:
    with progress() as bar:
        yield _Reporter(bar)
