# SPDX-License-Identifier: GPL-3.0-or-later
"""What is drawn: the sidebar, the forms of operators, and the overlay in the 3D view."""
