from allauth.mfa.adapter import DefaultMFAAdapter


class TwoFactorAdapter(DefaultMFAAdapter):
    """Secrets are not encrypted with the secret key, so they survive a new key and a move to a new server."""

    error_messages = {
        **DefaultMFAAdapter.error_messages,
        "incorrect_code": "That code is wrong, or has been used. Try the next one.",
    }
