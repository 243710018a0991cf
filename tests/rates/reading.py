from django.db.models import F

from rates.models import Rate


def stored(**filters):
    """Bill, cost, first day and last day of each row, earliest first."""
    rows = Rate.objects.filter(**filters).order_by(F("effective_from").asc(nulls_first=True), "id")
    return list(rows.values_list("bill_rate", "cost_rate", "effective_from", "effective_to"))


def as_shown(browser, url):
    """What a browser would post from the page's form if nothing were typed."""
    values = {field.html_name: field.value() for field in browser.get(url).context["form"]}
    return {name: "" if value is None else value for name, value in values.items() if value is not False}


def submit(browser, url, typed=None, **more):
    return browser.post(url, as_shown(browser, url) | (typed or {}) | more)
