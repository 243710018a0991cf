from tests.browser import serious_findings


def test_a_serious_fault_of_accessibility_is_found_and_a_lesser_one_is_not(page):
    # No <main> and no <h1> are lesser faults.
    page.set_content("<html lang='en'><title>Plain</title><button>Save</button>")
    assert serious_findings(page) == []
    page.get_by_role("button").evaluate("button => button.textContent = ''")
    assert serious_findings(page) == [("button-name", ["<button></button>"])]
