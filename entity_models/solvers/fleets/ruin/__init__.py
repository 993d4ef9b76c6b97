"""The compiled ruin and recreate, for routes that need not know of production.

The method is that of Christiaens and Vanden Berghe, "Slack induction by string removals for vehicle routing
problems", here with several depots, kinds of vehicle and trips, and with release times.
"""
