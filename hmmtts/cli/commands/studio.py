"""Serve the studio: a web page for speaking, adapting and tuning voices, and its HTTP API."""

from argparse import ArgumentParser, Namespace

from hmmtts.cli.serving import add_serving, checked_port, needing_extra


def add_arguments(parser: ArgumentParser) -> None:
    add_serving(parser, 8765)
    parser.add_argument(
        "--bank", metavar="DIR", help="add a page that records a voice into this folder"
    )
    parser.add_argument(
        "--allow-host",
        action="append",
        default=[],
        metavar="NAME",
        help="also answer to this host name, such as a container's; repeatable",
    )


def run(options: Namespace) -> None:
    port = checked_port(options)
    with needing_extra("studio"):
        from hmmtts.servers.studio.server import serve
    serve(port, options.host, options.voice, options.allow_host, options.bank)
