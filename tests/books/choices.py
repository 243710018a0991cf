"""What the state machine's rules draw from."""

from hypothesis import strategies as st

which = st.integers(0, 50)
seldom = st.sampled_from([False, False, True])
amounts = st.none() | st.decimals("0.01", 60, places=2)


def pick(choices, index):
    return list(choices)[index % len(choices)]
