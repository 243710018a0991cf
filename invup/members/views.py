from django.conf import settings
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils import timezone

from invup.accounts.links import absolute
from invup.audit.models import Area
from invup.audit.queries import history_of
from invup.db.finding import find
from invup.firms.mail_limit import count_mail
from invup.firms.models import Invitation, Member
from invup.firms.queries import members_of
from invup.members import invitations, queries, services
from invup.members.forms import EditMemberForm, NewMemberForm, SearchForm, UnlinkForm
from invup.members.mail import mail_invitation
from invup.refusals import Refusal
from invup.roles import Permission, permission_to_manage
from invup.text.hashes import hash_of
from invup.web.views import (
    FORM,
    POST,
    FirmRequest,
    done,
    firm_view,
    page_of,
    posted,
    refusals_on,
    render_form,
)


@firm_view(Permission.MANAGE_FIRM)
def list_members(request: FirmRequest) -> HttpResponse:
    form = SearchForm(request.GET)
    text = form.cleaned_data["q"] if form.is_valid() else ""
    active = request.GET.get("status") != "deactivated"
    page = page_of(request, queries.search_members(request.member, text=text, active=active))
    invited = queries.open_invitations(request.member, list(page), timezone.now())
    context = {"form": form, "page": page, "active": active, "text": text, "invited": invited.keys()}
    return render(request, "members/list.html", context)


@firm_view(Permission.MANAGE_FIRM)
def show(request: FirmRequest, member_id: int) -> HttpResponse:
    member = find(members_of(request.member).select_related("user"), pk=member_id)
    invitation = queries.open_invitations(request.member, [member], timezone.now()).get(member.pk)
    context = {
        "member": member,
        "may_manage": request.member.can(permission_to_manage(member.role)),
        "invited": invitation and {"until": timezone.localdate(invitation.expires_at)},
        "link": invitation and _remembered_link(request, invitation),
        "can_mail": settings.MAIL_CONFIGURED and member.email,
        "history": history_of(request.member, member).filter(area=Area.ROLE)[:10],
    }
    return render(request, "members/show.html", context)


@firm_view(Permission.MANAGE_FIRM, FORM)
def add(request: FirmRequest) -> HttpResponse:
    form = NewMemberForm(posted(request), actor=request.member)
    if form.is_valid():
        with refusals_on(form):
            wants_invitation = form.cleaned_data.pop("invite")
            member = services.add_member(actor=request.member, **form.cleaned_data)
            if wants_invitation:
                return _invite(request, member, by_mail=True)
            return _back_to(request, member, f"Added {member.name}.")
    return render_form(request, "members/form.html", {"form": form})


@firm_view(Permission.MANAGE_FIRM, FORM)
def edit(request: FirmRequest, member_id: int) -> HttpResponse:
    member = _manageable(request, member_id)
    form = EditMemberForm(posted(request), actor=request.member, member=member)
    if form.is_valid():
        with refusals_on(form):
            member = services.update_member(actor=request.member, member_id=member_id, **form.edits())
            return _back_to(request, member, f"Saved {member.name}.")
    return render_form(request, "members/form.html", {"form": form, "member": member})


@firm_view(Permission.MANAGE_FIRM, FORM)
def deactivate(request: FirmRequest, member_id: int) -> HttpResponse:
    member = _manageable(request, member_id)
    if request.method == "POST":
        member = services.update_member(actor=request.member, member_id=member_id, is_active=False)
        return _back_to(request, member, f"Deactivated {member.name}.")
    who = "You lose" if member == request.member else f"{member.name} loses"
    context = {
        "title": f"Deactivate {member.name}?",
        "message": f"{who} access to {request.firm.name} at once. Time, rates and invoices stay as they are, "
        "and unbilled time can still be billed. A member can be reactivated later.",
        "action": "Deactivate",
        "danger": True,
        "cancel_url": request.firm.url("members:show", member_id),
    }
    return render(request, "components/confirm.html", context)


@firm_view(Permission.MANAGE_FIRM, POST)
def reactivate(request: FirmRequest, member_id: int) -> HttpResponse:
    member = services.update_member(actor=request.member, member_id=member_id, is_active=True)
    return _back_to(request, member, f"Reactivated {member.name}.")


@firm_view(Permission.MANAGE_FIRM, POST)
def invite(request: FirmRequest, member_id: int) -> HttpResponse:
    return _invite(request, _manageable(request, member_id), by_mail="mail" in request.POST)


@firm_view(Permission.MANAGE_FIRM, POST)
def withdraw(request: FirmRequest, member_id: int) -> HttpResponse:
    invitations.withdraw_invitation(actor=request.member, member_id=member_id)
    return done(request, request.firm.url("members:show", member_id), "The link no longer works.")


@firm_view(Permission.MANAGE_FIRM, FORM)
def unlink(request: FirmRequest, member_id: int) -> HttpResponse:
    member = _manageable(request, member_id)
    if member.user is None:
        raise Refusal(f"{member.name} has no account to unlink.")
    account = member.user.email
    form = UnlinkForm(posted(request), initial={"account": account})
    if form.is_valid():
        member = invitations.unlink_account(actor=request.member, member_id=member_id, **form.cleaned_data)
        return _back_to(request, member, f"Unlinked the account from {member.name}.")
    context = {
        "title": f"Unlink the account of {member.name}?",
        "message": f"{account} loses access to {request.firm.name} at once, and the API tokens and "
        f"invitation links that were made as {member.name} stop working. Time, rates and role stay with "
        f"{member.name}, who can then be invited again.",
        "form": form,
        "action": "Unlink",
        "danger": True,
        "cancel_url": request.firm.url("members:show", member_id),
    }
    return render_form(request, "components/confirm.html", context)


def _manageable(request: FirmRequest, member_id: int) -> Member:
    member = find(members_of(request.member), pk=member_id)
    request.member.require(permission_to_manage(member.role))
    return member


def _back_to(request: FirmRequest, member: Member, message: str) -> HttpResponse:
    gave_up_access = member == request.member and not member.can(Permission.MANAGE_FIRM)
    url = reverse("start") if gave_up_access else request.firm.url("members:show", member.pk)
    return done(request, url, message)


def _invite(request: FirmRequest, member: Member, *, by_mail: bool) -> HttpResponse:
    token = invitations.invite_member(actor=request.member, member_id=member.pk, now=timezone.now())
    # The invitation holds only a hash, so this is what lets its maker see the link again.
    request.session[f"invitation:{member.pk}"] = token
    if not (by_mail and settings.MAIL_CONFIGURED and member.email):
        return _back_to(request, member, f"The link for {member.name} is ready.")
    if count_mail(request.firm, timezone.now()):
        reason = "The firm has reached its daily limit of mail."
    elif not (reason := mail_invitation(sender=request.member, member=member, link=_link(request, token))):
        return _back_to(request, member, f"Invitation mailed to {member.email}.")
    messages.warning(request, f"{reason} Copy the link and pass it on yourself.")
    return _back_to(request, member, "")


def _remembered_link(request: FirmRequest, invitation: Invitation) -> str | None:
    token = request.session.get(f"invitation:{invitation.member_id}", "")
    return _link(request, token) if hash_of(token) == invitation.token_hash else None


def _link(request: FirmRequest, token: str) -> str:
    return absolute(request.firm.url("join", token))
