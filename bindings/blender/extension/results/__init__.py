# SPDX-License-Identifier: GPL-3.0-or-later
"""What the add-on stores in a file, how it tells that from the user's work, and how a result is put to use."""
