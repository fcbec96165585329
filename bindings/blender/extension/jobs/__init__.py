# SPDX-License-Identifier: GPL-3.0-or-later
"""The computations: what each sends to the solver process, how it is waited for, and how its answer is stored."""
