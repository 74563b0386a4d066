"""Keeps JupyterLab's token on, even where the user's own configuration switches it off."""

import secrets
from typing import Any

from jupyter_server.auth import PasswordIdentityProvider
from traitlets import validate


class AlwaysToken(PasswordIdentityProvider):
    """Makes up a token in place of an empty one."""

    @validate("token")
    def _never_empty(self, proposal: Any) -> str:
        self.token_generated = not proposal.value
        return proposal.value or secrets.token_hex(24)
