title: spacy-techtext
description: Train the tagger and the ranker of frames, package a pipeline, and measure the accuracy and speed of the pipelines.

vars:
  # The folder that holds the corpora. Point it to a local copy, and `spacy project assets` is not needed.
  corpora: assets/corpora
  # The modules of scripts/evaluate or scripts/benchmark to run, with spaces between them.
  measures: all
  split: dev
  # More steps fit the treebanks no better, and other fields worse.
  steps: 2400
  # The preset that `package` packages.
  preset: science

directories: [assets, corpus, training, metrics, packages]

assets:
  - dest: assets/corpora/craft
    description: CRAFT, biomedical articles with a treebank (CC BY 3.0). Its train split trains the tagger and the ranker.
    git: {repo: "https://github.com/UCDenver-ccp/CRAFT", branch: v5.0.2, path: ""}
  - dest: assets/corpora/ewt
    description: The English Web Treebank (CC BY-SA 4.0). Its train file trains the tagger.
    git: {repo: "https://github.com/UniversalDependencies/UD_English-EWT", branch: r2.15, path: ""}
  - dest: assets/corpora/protocols
    description: Wet-lab protocols with their actions (MIT). Its train split trains the tagger and the ranker.
    git: {repo: "https://github.com/chaitanya2334/WLP-Dataset", branch: master, path: ""}
  - dest: assets/corpora/stm
    description: Elsevier articles from ten fields, some with a treebank (CC BY). For scoring.
    git: {repo: "https://github.com/elsevierlabs/OA-STM-Corpus", branch: master, path: ""}
  - dest: assets/corpora/bokmaal
    description: The Norwegian Bokmål treebank (CC BY-SA 4.0). For scoring.
    git: {repo: "https://github.com/UniversalDependencies/UD_Norwegian-Bokmaal", branch: r2.15, path: ""}
  - dest: assets/corpora/measeval
    description: MeasEval, paragraphs with their quantities (texts CC BY). Its train split trains the ranker.
    git: {repo: "https://github.com/harperco/MeasEval", branch: main, path: ""}
  - dest: assets/corpora/syntheses
    description: Procedures of materials synthesis with their operations (MIT). Its train split trains the ranker.
    git: {repo: "https://github.com/olivettigroup/annotated-materials-syntheses", branch: master, path: ""}
  - dest: assets/corpora/grobid
    description: The annotated articles of grobid-quantities (CC BY 4.0). For scoring.
    git: {repo: "https://github.com/kermitt2/grobid-quantities", branch: master, path: ""}
  - dest: assets/corpora/mibio
    description: MiBio, a scanned book with its corrections (no licence stated). For scoring.
    git: {repo: "https://github.com/jie-mei/MiBio-OCR-dataset", branch: master, path: ""}
  - dest: assets/corpora/muc
    description: The MUC-3 and MUC-4 news stories and answer keys (public domain). For scoring.
    git: {repo: "https://github.com/xinyadu/gtt", branch: master, path: ""}

workflows:
  all: [convert, train, train-ranker, package, score-package, evaluate, benchmark]
  # The ranker learns from the installed tagger's tags.
  retrain: [convert, train, install-tagger, train-ranker, install-ranker]

commands:
  - name: convert
    help: Turn the treebanks into the tagger's training data, and augment it.
    script:
      - python -m scripts.convert --corpora "${vars.corpora}" --output corpus
    outputs: [corpus/train.spacy, corpus/dev.spacy]
    no_skip: true

  - name: train
    help: Train the tagger, in training/model-last.
    script:
      - python -m spacy train scripts/training/tagger.cfg --output training --training.max_steps ${vars.steps}
    deps: [corpus/train.spacy, corpus/dev.spacy, scripts/training/tagger.cfg]
    outputs: [training/model-last]

  - name: install-tagger
    help: Put the trained tagger's weights in place of the shipped ones. This changes a tracked file.
    script:
      - python -c "import shutil, sys; shutil.copy(*sys.argv[1:])" training/model-last/tagger/weights.npz spacy_techtext/tagger/data/weights.npz
    deps: [training/model-last/tagger/weights.npz]
    outputs: [spacy_techtext/tagger/data/weights.npz]

  - name: train-ranker
    help: Train the ranker that links quantities and procedures to their phrases, in training/ranker.npz.
    script:
      - python -m scripts.training.ranker --corpora "${vars.corpora}" --output training/ranker.npz
    outputs: [training/ranker.npz]
    no_skip: true

  - name: install-ranker
    help: Put the trained ranker's weights in place of the shipped ones. This changes a tracked file.
    script:
      - python -c "import shutil, sys; shutil.copy(*sys.argv[1:])" training/ranker.npz spacy_techtext/patterns/data/ranker.npz
    deps: [training/ranker.npz]
    outputs: [spacy_techtext/patterns/data/ranker.npz]

  - name: evaluate
    help: Measure accuracy. The figures are printed, and filed in metrics/evaluate.
    script:
      - python -m scripts.evaluate ${vars.measures} --corpora "${vars.corpora}" --split ${vars.split}
    no_skip: true

  - name: package
    help: Package a preset as a pipeline of its own, with the trained tagger and ranker if there are any, in packages.
    script:
      - python -m scripts.pipeline_package assemble ${vars.preset} training/pipeline --tagger training/model-last/tagger --ranker training/ranker.npz
      - python -m spacy package training/pipeline packages --build wheel --force
    no_skip: true

  - name: score-package
    help: Install that package outside the checkout, load it with spacy.load, and score it in metrics/package.json.
    script:
      - python -m scripts.pipeline_package score training/pipeline packages corpus/dev.spacy metrics/package.json
    deps: [training/pipeline, corpus/dev.spacy]
    no_skip: true

  - name: benchmark
    help: Measure speed and memory. The figures are printed, and filed in metrics/benchmark.
    script:
      - python -m scripts.benchmark ${vars.measures} --corpora "${vars.corpora}"
    no_skip: true
