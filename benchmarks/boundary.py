"""Compares seeded boundary problems with finite differences: python -m benchmarks.boundary FIRST LAST"""

import sys
import time
from collections import Counter

from tests.boundary_problems import verdict

if __name__ == "__main__":
    counts = Counter()
    for seed in range(int(sys.argv[1]), int(sys.argv[2]) + 1):
        start = time.process_time()
        try:
            word = verdict(seed)
        except Exception as error:
            word = f"crash {error.__cause__ or error!r}"
        counts[word.split()[0]] += 1
        if word != "agreed" or time.process_time() - start > 10:
            print(seed, word, f"{time.process_time() - start:.1f} s", flush=True)
    print(dict(counts))
