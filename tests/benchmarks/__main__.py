from tests.benchmarks.suite import main

main()
