"""The route search's parts for the rules of a vehicle's day.

They are compiled only for a state that has `days`. A route is priced by following all of it, and
estimates that take constant time decide which changes are worth that.
"""
