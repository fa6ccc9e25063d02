"""The whole pipeline on this machine."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from fieldstream.cli.options import run

PortOffset = Annotated[
    int | None, typer.Option(min=0, max=55000, help="Added to every port.", show_default=False)
]


def up(
    data_dir: Annotated[Path, typer.Option(help="Where its data is kept.")] = Path(".fieldstream"),
    registry: Annotated[Path | None, typer.Option(help="Sites to import at the start.")] = None,
    port_offset: PortOffset = None,
    listen: Annotated[
        str | None,
        typer.Option(help="The address of the ingresses and the API.", show_default="127.0.0.1"),
    ] = None,
    workers: Annotated[
        int, typer.Option(min=1, max=16, help="Copies of each ingress and of the processor.")
    ] = 1,
) -> None:
    """Run the whole pipeline, with its own Kafka and ClickHouse, until Ctrl-C."""
    from fieldstream.stack.local import TOKEN, local_stack
    from runtime.settings import Settings

    async def serve() -> None:
        async with local_stack(data_dir, registry, port_offset, listen, workers) as stack:
            print("Fieldstream is ready.")
            for name, address in stack.plan.endpoints.items():
                print(f"  {name:<11} {address}")
            print(f"The console is at {stack.plan.endpoints['api']}/.")
            if Settings.load().api_tokens is None:
                print(f"The API's token is in {data_dir / TOKEN}.")
            else:
                print("The API's tokens are those of FIELDSTREAM_API_TOKENS.")
            print(f"Logs are in {data_dir / 'logs'}. Ctrl-C stops it.", flush=True)
            await stack.wait()

    run(serve(), interrupted=0)


def demo(
    data_dir: Annotated[
        Path | None,
        typer.Option(help="A new folder for its data.", show_default=".fieldstream-demo, emptied"),
    ] = None,
    port_offset: PortOffset = None,
    stay: Annotated[
        bool | None,
        typer.Option(help="Keep running after the scenes.", show_default="on a terminal"),
    ] = None,
) -> None:
    """Run the pipeline with simulated sites, and show what it derives."""
    from fieldstream.demo.show import show

    staying = sys.stdout.isatty() if stay is None else stay
    run(show(data_dir, port_offset, staying), interrupted=0)
