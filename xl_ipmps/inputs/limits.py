"""The largest plant that we read. Each limit is far above real use."""

MOST_PRODUCTS = 5_000
MOST_ORDERS = 10_000
MOST_RESOURCES = 5_000
MOST_STEPS = 50_000
MOST_CHANGEOVERS = 90_000
MOST_PERIODS = 20_000
MOST_SUPPLIES = 100_000
MOST_SCENARIO_ROWS = 5_000
MOST_SETTINGS = 5_000
MOST_MACHINES = 1_000
MOST_BATCHES = 100
LARGEST_NUMBER = 1e12
LONGEST_NAME = 255

# Before the rows are told apart, a table may be this much over, since some may be totals or notes.
SLACK_FOR_TOTALS = 1.5
