# SPDX-License-Identifier: GPL-3.0-or-later
"""The one error of the add-on, which operators turn into a report."""


class Refusal(Exception):
    """Why something cannot be done, and what to do about it, in words for the user."""
