"""The rates that hold across projects, one in each currency: a member's and the firm's."""
