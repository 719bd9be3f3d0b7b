"""Which names mean this computer. The command imports this, so it stays light."""

import ipaddress
from collections.abc import Mapping
from urllib.parse import urlsplit

COOKIE = "bloodmodel_workspace"
COOKIE_SECONDS = 400 * 24 * 3600  # the longest that browsers allow; each visit renews it
TOKEN = "[0-9a-f]{32}"
LANGUAGE_COOKIE = "bloodmodel_language"
PASS_COOKIE = "bloodmodel_pass_"  # the port follows, as cookies ignore ports
PASSPHRASE_VARIABLE = "BLOODMODEL_PASSPHRASE"
PROXY_VARIABLE = "BLOODMODEL_BEHIND_PROXY"  # how the launcher tells the app
_OF_A_PROXY = ("forwarded", "x-forwarded-", "x-real-ip", "via")


def name_in(address: str) -> str:
    """The host's name in a URL or a Host header. Empty if it has none."""
    try:
        return (urlsplit(address if "://" in address else f"//{address}").hostname or "").rstrip(".")
    except ValueError:
        return ""


def is_loopback(name: str) -> bool:
    try:
        return ipaddress.ip_address(name).is_loopback
    except ValueError:
        return name.lower() == "localhost" or name.lower().endswith(".localhost")


def comes_straight_from_here(headers: Mapping[str, str]) -> bool:
    """Of a request to an app on loopback: whether it bears no trace of a proxy."""
    sent = {name.lower(): value for name, value in headers.items()}
    host = sent.get("host", "")
    return (
        is_loopback(name_in(host))
        and sent.get("origin", "").partition("://")[2] == host
        and not any(name.startswith(_OF_A_PROXY) for name in sent)
    )
