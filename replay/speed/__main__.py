import os

# The peers use one thread, so we do too. This must be set before NumPy loads.
os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"

if __name__ == "__main__":
    from replay.command import run
    from replay.speed.program import main

    run(main)
