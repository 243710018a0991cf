from typing import Any

from allauth.account import views as allauth
from allauth.mfa.base.views import IndexView
from allauth.socialaccount.models import SocialAccount
from django.conf import settings
from django.forms import BaseForm
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from invup.accounts.address_proof import lacks_proof, mail_proof, proven_address
from invup.firms.second_factors import firms_that_require_it
from invup.sign_in.forms import AddressForm, SignUpForm
from invup.sign_in.oidc.provider import provider_name
from invup.web.views import refusals_on


class FormPage:
    """Answers bad input with 422, as every other form does."""

    def form_invalid(self: Any, form: BaseForm) -> HttpResponse:
        return self.render_to_response(self.get_context_data(form=form), status=422)


class SignIn(FormPage, allauth.LoginView):
    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(signup_open=settings.SIGNUP_OPEN, provider=provider_name(), **kwargs)


class SignUp(FormPage, allauth.SignupView):
    def get_form(self, form_class: Any = None) -> BaseForm:
        if lacks_proof(self.request):
            return AddressForm(**self.get_form_kwargs())
        return SignUpForm(proven_address=proven_address(self.request), **self.get_form_kwargs())

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(provider=provider_name(), **kwargs)

    def form_valid(self, form: BaseForm) -> HttpResponse:
        with refusals_on(form):
            if isinstance(form, AddressForm):
                path = self.passthrough_next_url(self.request.path)
                return mail_proof(self.request, form.cleaned_data["email"], path)
            return super().form_valid(form)
        return self.form_invalid(form)


class ChangePassword(FormPage, allauth.PasswordChangeView):
    pass


class SetPassword(FormPage, allauth.PasswordSetView):
    pass


class ConfirmByPassword(FormPage, allauth.ReauthenticateView):
    pass


class Security(IndexView):
    template_name = "account/security.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        context, user = super().get_context_data(**kwargs), self.request.user
        recovery = context["authenticators"].get("recovery_codes")
        return context | {
            "codes_left": len(recovery.get_unused_codes()) if recovery else 0,
            "required_by": firms_that_require_it(user),
            "provider": provider_name(),
            "connected": SocialAccount.objects.filter(user=user).exists(),
        }


class AskForReset(FormPage, allauth.PasswordResetView):
    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if not settings.MAIL_CONFIGURED:
            return render(request, "account/password_reset_by_operator.html")
        return super().dispatch(request, *args, **kwargs)


class ChoosePassword(FormPage, allauth.PasswordResetFromKeyView):
    pass
