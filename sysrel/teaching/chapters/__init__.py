"""The figures and explorers of the book, one module for each chapter."""

#: Each chapter's module and short title, in the order of the book.
CHAPTERS = {
    "one_element": "One element",
    "logic": "Systems as logic",
    "series": "Series systems",
    "parallel": "Parallel systems",
    "equivalent_correlation": "Equivalent correlation",
    "multinormal": "The multinormal integral",
    "general_systems": "General systems",
    "simulation": "Simulation",
    "levels": "Levels of failure",
    "unzipping": "β-unzipping",
    "mechanisms": "Plastic mechanisms",
    "park": "Park's rule",
    "daniels": "Daniels bundles",
    "nonlinear": "Non-linear elements",
    "softening": "Softening frames",
    "joints": "Fatigue and stability",
    "optimal_design": "Optimal design",
    "inspection": "Inspection and repair",
    "networks": "Activity networks",
    "your_structure": "Your own structure",
}
