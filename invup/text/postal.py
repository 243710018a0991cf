from typing import Any

from babel import Locale

from invup.text.languages import current_language

# Where the postal code follows the city.
_CITY_FIRST = frozenset({"", "AU", "CA", "GB", "IE", "IN", "NZ", "SG", "US", "ZA"})


def address_lines(party: Any) -> list[str]:
    """In the order of the party's country. `party` has the fields of `Party`."""
    if party.country not in _CITY_FIRST:
        towns = [f"{party.postal_code} {party.city}".strip(), party.region]
    elif party.region:
        towns = [", ".join(filter(None, [party.city, f"{party.region} {party.postal_code}".strip()]))]
    else:
        towns = [f"{party.city} {party.postal_code}".strip()]
    country = Locale(current_language()).territories.get(party.country, party.country)
    return [line for line in (party.address_line1, party.address_line2, *towns, country) if line]
