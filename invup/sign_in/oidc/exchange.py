"""Turns the provider's code into claims about a person, in each way that OpenID Connect Core allows."""

from typing import Any
from urllib.parse import quote_plus

from allauth.socialaccount.models import SocialApp, SocialLogin, SocialToken
from allauth.socialaccount.providers.oauth2.client import OAuth2Client, OAuth2Error
from allauth.socialaccount.providers.openid_connect.views import OpenIDConnectOAuth2Adapter
from django.http import HttpRequest

BASIC, POST = "client_secret_basic", "client_secret_post"


class CodeExchange(OpenIDConnectOAuth2Adapter):
    def get_access_token_data(
        self,
        request: HttpRequest,
        app: SocialApp,
        client: OAuth2Client,
        pkce_code_verifier: str | None = None,
    ) -> dict[str, Any]:
        """A provider may offer both ways to send the secret, and yet hold each client to one of them."""
        for way in self._ways_to_authenticate(app):
            client.basic_auth, client.consumer_key, client.consumer_secret = way
            try:
                return super().get_access_token_data(request, app, client, pkce_code_verifier)
            except OAuth2Error as error:
                # The secret was taken and the code was not, and a code must not be used twice.
                if "invalid_grant" in str(error):
                    raise
                refusal = error
        raise refusal

    def _ways_to_authenticate(self, app: SocialApp) -> list[tuple[bool, str, str]]:
        """Whether to use HTTP Basic, and with which id and secret. The likeliest comes first."""
        post = [(False, app.client_id, app.secret)]
        # RFC 6749, section 2.3.1, has both form-encoded. Not every provider decodes them.
        basic = [(True, quote_plus(app.client_id), quote_plus(app.secret))]
        if (
            plain := (True, app.client_id, app.secret)
        ) not in basic and f"{app.client_id}{app.secret}".isascii():
            basic.append(plain)
        offered = self.openid_config.get("token_endpoint_auth_methods_supported") or [BASIC]
        return post + basic if POST in offered else basic + post

    def complete_login(
        self, request: HttpRequest, app: SocialApp, token: SocialToken, **kwargs: Any
    ) -> SocialLogin:
        """A claim may be in the ID token, in the userinfo, or in both."""
        id_token = kwargs["response"].get("id_token")
        claims = self._decode_id_token(app, id_token) if id_token else {}
        if self.openid_config.get("userinfo_endpoint"):
            claims = _combined(claims, self._fetch_user_info(token.token))
        return self.get_provider().sociallogin_from_response(request, {"userinfo": claims})


def _combined(id_token: dict[str, Any], userinfo: dict[str, Any]) -> dict[str, Any]:
    if id_token and str(id_token["sub"]) != str(userinfo["sub"]):  # Section 5.3.2
        raise OAuth2Error("The userinfo is about another subject than the ID token.")
    given = {name: value for name, value in userinfo.items() if value not in (None, "")}
    if given.get("email") not in (None, id_token.get("email")):
        given.setdefault("email_verified", False)
    return id_token | given
