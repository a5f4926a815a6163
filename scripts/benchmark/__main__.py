from scripts.runner import main

main("benchmark")
