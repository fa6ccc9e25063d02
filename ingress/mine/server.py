"""The FTP service: its commands, and each connection's life."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager
from functools import partial

from ingress.mine.auth import Logins
from ingress.mine.ftp import files
from ingress.mine.ftp.control import Control, FtpError
from ingress.mine.ftp.data import Channels
from ingress.mine.ftp.session import Host, Reply, Session
from ingress.mine.ftp.settings import FtpSettings
from ingress.mine.uploads import Uploads
from ingress.node import Node
from runtime import metrics
from runtime.errors import SettingsError
from runtime.listen import accept, endpoint_socket, server_tls
from runtime.logs import log

MAX_CONNECTIONS = 10_000
LOGIN_WITHIN_S = 30
IDLE_S = 600
Command = Callable[[Session, bytes], Awaitable[Reply]] | tuple[int, str]
"""What to do, or the reply that it always gets."""
OK = 200, "OK."
BEFORE_LOGIN: dict[str, Command] = {
    "USER": Session.user_,
    "PASS": Session.pass_,
    "AUTH": Session.auth,
    "PROT": Session.prot,
    "FEAT": Session.feat,
    "OPTS": Session.opts,
    "QUIT": Session.quit,
    "SYST": (215, "UNIX Type: L8"),
    "HELP": (214, "Upload with STOR."),
    **dict.fromkeys(("NOOP", "PBSZ", "CLNT"), OK),
}
COMMANDS: dict[str, Command] = BEFORE_LOGIN | {
    "PASV": Session.pasv,
    "EPSV": Session.epsv,
    "PORT": Session.port,
    "EPRT": Session.eprt,
    "STOR": files.stor,
    "APPE": files.appe,
    "ALLO": files.allo,
    "REST": files.rest,
    "RNFR": files.rnfr,
    "RNTO": files.rnto,
    "DELE": files.dele,
    "SIZE": files.size,
    "MDTM": files.mdtm,
    "LIST": partial(files.list_, verb="LIST"),
    "NLST": partial(files.list_, verb="NLST"),
    # Windows' ftp.exe uses the X forms.
    **dict.fromkeys(("CWD", "XCWD"), files.cwd),
    **dict.fromkeys(("CDUP", "XCUP"), files.cdup),
    **dict.fromkeys(("PWD", "XPWD"), files.pwd),
    **dict.fromkeys(("MKD", "XMKD"), files.mkd),
    **dict.fromkeys(("RMD", "XRMD"), (250, "OK.")),
    **dict.fromkeys(("TYPE", "MODE", "STRU", "SITE"), OK),
    "STAT": (211, "Ready."),
    "ACCT": (202, "No account is needed."),
    "ABOR": (226, "Nothing is under way."),
    "RETR": (550, "Files cannot be read back."),
}


async def answer(session: Session, verb: str, argument: bytes) -> Reply:
    if (command := COMMANDS.get(verb)) is None:
        return 502, "That command is not known."
    if verb not in BEFORE_LOGIN and not (session.logged_in and session.mines):
        return 530, "Log in first."
    if verb in ("MODE", "STRU") and argument.upper() not in (b"S", b"F"):
        return 504, "Only MODE S and STRU F are known."
    if verb == "TYPE" and argument.upper().startswith(b"E"):
        return 504, "EBCDIC is not known; use TYPE I."
    if verb in ("PASV", "PORT", "EPRT") and session.only_epsv:  # RFC 2428, 4.
        return 503, "After EPSV ALL, use EPSV."
    try:
        return command if isinstance(command, tuple) else await command(session, argument)
    except FtpError as error:
        return error.code, str(error)
    except ValueError:
        return 501, f"That is not an argument of {verb}."


class FtpServer:
    def __init__(self, host: Host) -> None:
        self._host = host
        self._tasks: dict[Control, asyncio.Task[None]] = {}
        self._busy: set[Control] = set()
        self._stopping = False
        self._gauge = metrics.CONNECTIONS.labels("mine")

    def opened(self, control: Control) -> None:
        if len(self._tasks) >= MAX_CONNECTIONS:
            control.close(421, "Too many connections; try again.")
        else:
            self._tasks[control] = asyncio.create_task(self._converse(control))
            self._gauge.set(len(self._tasks))

    async def _converse(self, control: Control) -> None:
        session, loop = Session(self._host, control), asyncio.get_running_loop()
        log_in_by = loop.time() + LOGIN_WITHIN_S
        control.reply(220, "Fieldstream takes mine uploads here.")
        try:
            while not self._stopping:
                deadline = loop.time() + IDLE_S if session.logged_in else log_in_by
                async with asyncio.timeout_at(deadline):
                    if not (command := await control.command()):
                        await self._host.logins.refuse_dialect(control.first, control.peer)
                        return
                self._busy.add(control)
                if reply := await answer(session, *command):
                    control.reply(*reply)
                self._busy.discard(control)
                if session.logged_in:
                    log_in_by = loop.time() + LOGIN_WITHIN_S
        except OSError:
            pass  # It was idle, or its TLS failed.
        except Exception:
            log.exception("an FTP session failed", peer=control.peer)
        finally:
            session.prepare(None)
            control.close(421, "Closing the connection.")
            self._busy.discard(control)
            del self._tasks[control]
            self._gauge.set(len(self._tasks))

    async def finish(self, within_s: float) -> None:
        self._stopping = True
        for control in self._tasks.keys() - self._busy:
            control.close(421, "The server is stopping; connect again.")
        if self._tasks:
            await asyncio.wait(self._tasks.values(), timeout=within_s)


@asynccontextmanager
async def serve(node: Node) -> AsyncIterator[None]:
    settings, own, tls = node.settings, FtpSettings.load(), server_tls(node.settings)
    if own.mine_require_tls and tls is None:
        raise SettingsError("FIELDSTREAM_MINE_REQUIRE_TLS needs FIELDSTREAM_TLS_CERT_FILE.")
    if tls:
        tls.num_tickets = 0  # An uploader never reads them, and its close would become a reset.
    advertised = own.advertised(node.settings.node_id)
    ftp = FtpServer(Host(Logins(node), Uploads(node), Channels(own), own, advertised, tls))
    listener = endpoint_socket(settings, node.protocol.endpoints[0])
    stop_accepting = await accept(listener, lambda: Control(ftp.opened))
    try:
        yield
    finally:
        stop_accepting()
        await ftp.finish(settings.ack_timeout_s + 5)
