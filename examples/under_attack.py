"""Feed an algorithm a stream by hand, then see what one huge early red does to two of them."""

from byzsec.algorithms import ArgueOrdinal, Dynkin
from byzsec.analysis import Attack, simulate

player = Dynkin().start(n=4, seed=1)
for time, value in [(0.1, 5), (0.3, 4), (0.6, 7), (0.9, 8)]:
    print(f"value {value} at time {time}:", "take" if player.offer(time, value) else "pass")

for attack in ("none", "early-spike"):
    for algorithm in (Dynkin(), ArgueOrdinal()):
        estimate = simulate(algorithm, Attack(attack, n=100), trials=1000, seed=1)
        print(f"{algorithm.name} against {attack} wins {estimate}")
