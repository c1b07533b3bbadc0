unit eur, pc

set Item from items
periods Week from demand
