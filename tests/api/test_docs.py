import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from django.conf import settings
from playwright.sync_api import expect

from tests.api.calling import Api
from tests.browser import serious_findings

pytestmark = pytest.mark.django_db(transaction=True)


def test_the_curl_example_goes_from_a_rate_to_an_issued_invoice(api, server):
    manual = (settings.ASSET_DIR / "docs" / "api.md").read_text()
    script, promised = (re.search(f"```{kind}\n(.*?)```", manual, re.S)[1] for kind in ("sh", "json"))
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    variables = {"PATH": path, "INVUP": server.url, "TOKEN": api.token}
    printed = subprocess.run(["sh", "-ec", script], env=variables, stdout=subprocess.PIPE, check=True).stdout
    assert json.loads(printed).items() >= json.loads(promised).items()
    assert json.loads(printed)["total"] == "375.00"


def test_a_token_from_the_page_works_in_the_reference_under_a_strict_policy(firm, admin, visit):
    page = visit(admin, firm.url("tokens:list"))
    page.get_by_role("link", name="New token").click()
    page.get_by_label("Name").fill("Payroll")
    page.get_by_role("button", name="Create token").click()
    token = page.get_by_label("Token", exact=True).input_value()
    assert serious_findings(page) == []
    page.keyboard.press("Escape")
    expect(page.get_by_role("row", name="Payroll")).to_be_visible()
    assert serious_findings(page) == []

    # Swagger UI takes seconds to read the schema.
    page.set_default_timeout(90_000)
    complaints = []
    page.on("console", lambda message: message.type == "error" and complaints.append(message.text))
    page.get_by_role("link", name="API reference").click()
    page.locator(".btn.authorize").click()
    page.locator(".auth-container input").fill(token)
    page.get_by_role("button", name="Apply credentials").click()
    page.locator(".btn-done").click()
    page.get_by_text("Members", exact=True).click()
    page.get_by_text("Get me", exact=True).click()
    page.get_by_role("button", name="Try it out").click()
    page.get_by_role("button", name="Execute").click()
    expect(page.locator(".live-responses-table")).to_contain_text("Ada Admin", timeout=30_000)
    assert complaints == []
    assert serious_findings(page) == []
    assert Api(token=token).get("me")["id"] == admin.pk
