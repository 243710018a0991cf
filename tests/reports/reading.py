"""Short ways to read a report's page and its exports."""

import csv
import io
import re
from html import unescape

import openpyxl

ALL_TIME = {"period": "all-time"}


def page(browser, firm, tab, status=200, **query):
    response = browser.get(firm.url(f"reports:{tab}", **(query or ALL_TIME)))
    assert response.status_code == status
    return response


def download(browser, firm, tab, kind, **query):
    response = browser.get(firm.url("reports:export", tab, kind, **(query or ALL_TIME)))
    assert response.status_code == 200
    return b"".join(response.streaming_content)


def csv_rows(browser, firm, tab, **query):
    text = download(browser, firm, tab, "csv", **query).decode("utf-8-sig")
    return list(csv.DictReader(io.StringIO(text, newline="")))


def workbook(browser, firm, tab, **query):
    return openpyxl.load_workbook(io.BytesIO(download(browser, firm, tab, "xlsx", **query)))


def xlsx_rows(browser, firm, tab, **query):
    headings, *rows = workbook(browser, firm, tab, **query).active.values
    return [dict(zip(headings, row, strict=True)) for row in rows]


def links_in(response):
    """The address and text of each plain link."""
    found = re.findall(r'<a [^>]*?href="([^"]*)"[^>]*>([^<]*)</a>', response.text)
    return [(unescape(url), unescape(text)) for url, text in found]


def link(response, text):
    return next(url for url, label in links_in(response) if label == text)
