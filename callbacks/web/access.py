"""Who may connect, and who may change things. Every request passes through here."""

import hashlib
import hmac
import os
import secrets
from dataclasses import dataclass
from urllib.parse import urlencode, urlsplit

from flask import Flask, Response, g, make_response, redirect, request

from assess.data.errors import InputError

SHORTEST_KEY = 16
THIS_COMPUTER = ("127.0.0.1", "localhost", "::1")
PROXY_HEADERS = ("Forwarded", "X-Forwarded-For", "X-Forwarded-Host", "X-Real-IP")
SECURITY_HEADERS = {
    # Whatever a library might try, the page can reach no other server.
    "Content-Security-Policy": "default-src 'self' 'unsafe-inline' 'unsafe-eval' data: blob:; "
    "frame-ancestors 'none'; form-action 'self'; base-uri 'none'",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


def is_this_computer(host: str) -> bool:
    return host.lower() in THIS_COMPUTER


def _checked_url(text: str) -> str:
    """Write the public address as a browser would, since Origin headers are compared with it."""
    try:
        url = urlsplit(text)
        usual_port = {"http": 80, "https": 443}[url.scheme]
        host = url.netloc.lower()
        if url.port == usual_port:
            host = host.removesuffix(f":{usual_port}")
        if url.hostname and not (url.query or url.fragment or url.username):
            return f"{url.scheme}://{host}{url.path.rstrip('/')}/"
    except (ValueError, KeyError):
        pass
    raise InputError(
        f"CRABREVIEW_URL is '{text}': it must be an address such as https://example.org/crab/."
    )


@dataclass(frozen=True)
class Access:
    """Without keys, only this computer may connect, and it is the presenter."""

    presenter_key: str = ""
    viewer_key: str = ""
    public_url: str = ""  # Where a proxy serves the dashboard, if one does.

    @classmethod
    def shared(cls, public_url: str = "") -> "Access":
        """Make access for a meeting, with the keys that the environment gives, or else new ones."""
        keys = []
        for name in ("CRABREVIEW_PRESENTER_KEY", "CRABREVIEW_VIEWER_KEY"):
            keys.append(os.environ.get(name) or secrets.token_urlsafe(24))
            if len(keys[-1]) < SHORTEST_KEY or len(set(keys)) < len(keys):
                raise InputError(
                    f"{name} must have at least {SHORTEST_KEY} characters, "
                    "and the two keys must differ."
                )
        return cls(keys[0], keys[1], public_url and _checked_url(public_url))

    @property
    def prefix(self) -> str:
        return urlsplit(self.public_url).path or "/"

    @property
    def cookie(self) -> str:
        # Cookies ignore ports, so two servers on one computer must not share a name.
        return "crabreview-" + hashlib.sha256(self.viewer_key.encode()).hexdigest()[:8]

    def role_of(self, key: str) -> str | None:
        roles = {"presenter": self.presenter_key, "viewer": self.viewer_key}
        given = key.encode(errors="replace")
        for role, own in roles.items():
            if hmac.compare_digest(given, own.encode()):
                return role
        return None

    def guard(self, app: Flask) -> None:
        app.before_request_funcs.setdefault(None, []).insert(0, self._admit)
        app.after_request(_secure)

    def _admit(self) -> Response | None:
        if refusal := self._reason_to_refuse():
            return _refuse(refusal)
        if not self.presenter_key:
            g.role = "presenter"
            return None
        if "key" in request.args and request.method == "GET":
            return self._sign_in(request.args["key"])
        g.role = self.role_of(request.cookies.get(self.cookie, ""))
        return None if g.role else _refuse("Open the link that the presenter gave you.")

    def _reason_to_refuse(self) -> str:
        """Say why the request is from the wrong place, or give "" if it is not."""
        try:
            host = urlsplit(f"//{request.host}").hostname or ""
            origin = urlsplit(request.headers.get("Origin", "")).netloc
        except ValueError:
            return "The request names no valid host."
        public = urlsplit(self.public_url)
        if not self.presenter_key:
            if not (is_this_computer(host) and is_this_computer(request.remote_addr or "")):
                return "This dashboard serves only the computer on which it runs."
            if any(name in request.headers for name in PROXY_HEADERS):
                return "To serve this dashboard through a proxy, start it with CRABREVIEW_URL set."
        if self.public_url and host != public.hostname and not is_this_computer(host):
            return "This dashboard is not served under that name."
        own_origins = [request.host, public.netloc] if self.public_url else [request.host]
        foreign_origin = "Origin" in request.headers and origin not in own_origins
        embedded = request.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site")
        if foreign_origin or (embedded and request.headers.get("Sec-Fetch-Mode") != "navigate"):
            return "Other sites may not use this dashboard."
        return ""

    def _sign_in(self, key: str) -> Response:
        """Move the key to a cookie, so that it is not on the shared screen or in a copied link."""
        if not self.role_of(key):
            return _refuse(
                "This link's key is wrong or has expired. Ask the presenter for a new one."
            )
        rest = urlencode([pair for pair in request.args.items() if pair[0] != "key"], safe="/,:")
        response = make_response(redirect(f"{self.prefix}?{rest}" if rest else self.prefix))
        secure = self.public_url.startswith("https:")
        response.set_cookie(
            self.cookie, key, httponly=True, samesite="Lax", secure=secure, path=self.prefix
        )
        return response


def may_change() -> bool:
    return g.get("role") == "presenter"


def _refuse(reason: str) -> Response:
    return Response(reason, 403, mimetype="text/plain")


def _secure(response: Response) -> Response:
    response.headers.update(SECURITY_HEADERS)
    return response
