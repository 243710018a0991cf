"""Random tests are seeded and quick. With INVUP_TEST_EXAMPLES set, they try that many, new on each run."""

import os

from hypothesis import HealthCheck, settings

LONG_RUN = int(os.environ.get("INVUP_TEST_EXAMPLES", "0"))

# A busy machine must not fail a test, so nothing is timed.
settings.register_profile(
    "invup",
    derandomize=not LONG_RUN,
    deadline=None,
    print_blob=True,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("invup")


def examples(usually, **options):
    """Hypothesis settings for this many examples, or for more in a long run."""
    return settings(max_examples=max(usually, LONG_RUN), **options)
