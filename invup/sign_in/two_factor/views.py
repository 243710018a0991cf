"""django-allauth's two-factor pages."""

from textwrap import wrap
from typing import Any

from allauth.mfa.base import views as signing_in
from allauth.mfa.models import Authenticator
from allauth.mfa.totp import views as totp
from django.contrib.auth import update_session_auth_hash
from django.forms import BaseForm
from django.http import HttpResponse
from django.utils.decorators import method_decorator
from django.views.decorators.cache import never_cache

from invup.accounts.services import end_sessions
from invup.firms.second_factors import firms_that_require_it
from invup.sign_in.two_factor.forms import SignInCodeForm
from invup.sign_in.two_factor.services import record_change
from invup.sign_in.views import FormPage
from invup.web.views import posted


class AskForCode(FormPage, signing_in.AuthenticateView):
    def _build_forms(self) -> BaseForm:
        """allauth would take a post without a code for a security key's."""
        self.auth_form = SignInCodeForm(user=self.stage.login.user, data=posted(self.request))
        self.webauthn_form = None
        return self.auth_form


class ConfirmByCode(FormPage, signing_in.ReauthenticateView):
    pass


@method_decorator(never_cache, name="dispatch")
class TurnOn(FormPage, totp.ActivateTOTPView):
    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        context = super().get_context_data(**kwargs)
        key = " ".join(wrap(context["form"].secret, 4))
        return {**context, "key": key, "required_by": firms_that_require_it(self.request.user)}

    def form_valid(self, form: BaseForm) -> HttpResponse:
        response = super().form_valid(form)
        # allauth checks the first code without using it up.
        app = Authenticator.objects.get(user=self.request.user, type=Authenticator.Type.TOTP)
        app.wrap().validate_code(form.cleaned_data["code"])
        # The other sessions began with a password alone.
        end_sessions(user=self.request.user)
        update_session_auth_hash(self.request, self.request.user)
        record_change(user=self.request.user, is_on=True)
        return response


class TurnOff(FormPage, totp.DeactivateTOTPView):
    """Allowed even where a firm requires it, as this is the way to a new phone. The firm closes meanwhile."""

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(required_by=firms_that_require_it(self.request.user), **kwargs)

    def form_valid(self, form: BaseForm) -> HttpResponse:
        record_change(user=self.request.user, is_on=False)
        return super().form_valid(form)
