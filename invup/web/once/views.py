"""A form saves once, however often it is sent."""

from collections.abc import Callable
from functools import partial, wraps
from typing import Any

from django.contrib import messages
from django.contrib.messages.storage.base import Message
from django.db import connection, transaction
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import render

from invup.web.once import answers
from invup.web.once.answers import Answer
from invup.web.once.keys import Submission, key_of, new_key, replace_keys, typed_values
from invup.web.once.writes import WouldSave, WriteWatch

# static/js/once.js gives this key to a form that stays on the page.
NEXT_KEY_HEADER = "X-Next-Key"
REPEATED = "This had already gone through, so it was not done again."

View = Callable[..., HttpResponseBase]
Run = Callable[[], HttpResponseBase]


def once_only(view: View) -> View:
    """Honour the key of a post. The view must run in a transaction. `firm_view` applies this itself."""

    @wraps(view)
    def honour_key(request: HttpRequest, **kwargs: Any) -> HttpResponseBase:
        run = partial(view, request, **kwargs)
        if request.method != "POST" or not (key := key_of(request)):
            return run()
        submission = Submission.of(request, key)
        if (used := answers.claim(submission)) is None:
            return _run_first(request, submission, run)
        first = answers.answer_to(used, submission)
        if used.submission_hash == submission.hash:
            return _repeat(request, first)
        return _run_without_saving(submission, run) or _say_first_was_saved(request, first)

    return honour_key


def _run_first(request: Any, submission: Submission, run: Run) -> HttpResponseBase:
    with connection.execute_wrapper(watch := WriteWatch()):
        response = run()
    # The form of a download stays on the page, to be used again.
    if watch.wrote and isinstance(response, HttpResponse) and "Content-Disposition" not in response:
        said = [(message.level, str(message)) for message in request._messages._queued_messages]
        answers.keep(submission, Answer(response, said))
        response[NEXT_KEY_HEADER] = new_key()
    else:
        answers.give_back(submission)
    return response


def _repeat(request: HttpRequest, first: Answer) -> HttpResponse:
    response = first.response
    if _destination(response) or "HX-Refresh" in response:
        for level, text in [*first.messages, (messages.INFO, REPEATED)]:
            if Message(level, text) not in messages.get_messages(request):
                messages.add_message(request, level, text)
    replace_keys(response)
    response[NEXT_KEY_HEADER] = new_key()
    return response


def _run_without_saving(submission: Submission, run: Run) -> HttpResponseBase | None:
    """A form whose key is used can still preview, and be told of its mistakes. None if it would save."""
    try:
        with transaction.atomic(), connection.execute_wrapper(WriteWatch(stop=True)):
            response = run()
    except WouldSave:
        return None
    if response.status_code == 422 and isinstance(response, HttpResponse):
        # Once the mistake is corrected, the user has still to hear of the first submission.
        replace_keys(response, submission.key)
    return response


def _say_first_was_saved(request: HttpRequest, first: Answer) -> HttpResponse:
    said = "".join(f" (“{text.rstrip('.')}”)" for _, text in first.messages[:1])
    message = f"What you first sent from this form was saved{said}. This is different, and is not saved yet."
    if "HX-Request" in request.headers:
        text = f"{message} Send it again to save it as well."
        return HttpResponse(text, "text/plain", status=409, headers={NEXT_KEY_HEADER: new_key()})
    if getattr(request, "sensitive_post_parameters", None):
        # The page that keeps the typing would write a secret into its markup.
        again = {"message": f"{message} Open the page again to enter it.", "back": request.path}
        return render(request, "refused.html", again, status=409)
    context = {
        "layout": "app.html" if hasattr(request, "member") else "centered.html",
        "message": message,
        "first_url": _destination(first.response),
        "values": typed_values(request),
        "uploads": request.FILES.items(),
    }
    return render(request, "forms/already_saved.html", context, status=409)


def _destination(response: HttpResponse) -> str | None:
    return response.get("Location") or response.get("HX-Redirect")
