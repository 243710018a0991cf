import re
from html import unescape


def hidden_values(response):
    """What a page's own form sends without any typing."""
    content = response.text.partition("<main")[2] or response.text
    fields = re.findall(r'<input type="hidden" name="([^"]+)" value="([^"]*)"', content)
    return {name: unescape(value) for name, value in fields}
