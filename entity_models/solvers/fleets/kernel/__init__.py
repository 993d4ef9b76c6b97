"""Compiled annealing over trips and the order in which their cargo is made.

A plan is one list of tokens: a negative header opens each trip, and the jobs follow in the order of
delivery. Machines make the jobs in list order, and each vehicle drives its trips in list order.
"""
