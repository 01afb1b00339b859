import sys
from collections import Counter

from benchmarks.measure import print_table
from benchmarks.round_trip.files import random_file
from benchmarks.round_trip.outcomes import ANSWERED, REFUSED, UNANSWERABLE, UNASKED, WRONG, outcome


def main(files: int = 1000, first_seed: int = 0) -> None:
    counts: Counter[str] = Counter()
    for seed in range(first_seed, first_seed + files):
        saved = random_file(seed)
        counts[found := outcome(saved)] += 1
        if found not in (UNASKED, ANSWERED):
            print(f"{found}: {saved.description}", file=sys.stderr)
    kinds = (UNASKED, ANSWERED, UNANSWERABLE, REFUSED, WRONG)
    print_table(["outcome", "files", "share"], [(k, counts[k], f"{counts[k] / files:.1%}") for k in kinds])


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
