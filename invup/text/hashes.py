from hashlib import sha256


def hash_of(text: str) -> str:
    """What is stored in place of a secret, or of a key that may be too long."""
    return sha256(text.encode()).hexdigest()
