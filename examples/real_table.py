r"""Fill a knapsack from a table as it comes: its own names, dates newest first, and dollars.

The table is `msft.csv` from matplotlib's sample data: Microsoft's share on 65 trading days of 2003.
With $300, and at most one share a day at the closing price, we want to buy on the busiest days,
and must decide on each day before we see the next. On the command line this is

    byzsec play knapsack msft.csv --value-column Volume --size-column Close --time-column Date \
        --first-time 2003-06-19 --last-time 2003-09-20 --capacity 300
"""

from matplotlib.cbook import get_sample_data

from byzsec.algorithms import KnapsackSecretary, UniformMatroidSecretary
from byzsec.game import ArrivalTable, play_table

path = get_sample_data("msft.csv", asfileobj=False)
days = ArrivalTable(
    path,
    value_column="Volume",
    size_column="Close",
    time_column="Date",
    first_time="2003-06-19",
    last_time="2003-09-20",
)
print(play_table(KnapsackSecretary, days, capacity=300, seed=1))

# Ten days at any price. With no time column, the rows come in the file's order.
ten = play_table(UniformMatroidSecretary(10), ArrivalTable(path, value_column="Volume"), seed=1)
print(f"\nTen days taken in the file's order have {ten.value:,.0f} shares of {ten.optimum:,.0f}.")
