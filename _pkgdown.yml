template:
  bootstrap: 5

articles:
  - title: Guides
    navbar: ~
    contents: [gene-expression, single-cells, assays, methods, mfabiclust, models, paper, results]

reference:
  - title: From a raw matrix
    contents:
      - mfabiclustAuto
      - mfabiclust-assays
      - summary.mfabiclustAuto
      - plot.mfabiclustAuto
      - update.mfabiclustAuto
      - predict.mfabiclustAuto
      - splitCluster
      - mfabiclustReport
  - title: Subtypes, markers and modules
    contents: [subtypes, clusterMarkers, preparedValues, geneModules, moduleScores, moduleTightness]
  - title: What the subtypes mean
    contents: [traitAssociations, geneSetEnrichment]
  - title: Fit with full control
    contents: [mfabiclust, mfabiclust-input, mfabiclustControl, mfabiclustModelNames]
  - title: Read a fit
    contents:
      - summary.mfabiclust
      - biclusters
      - tidy.mfabiclust
      - columnMembership
      - factorScores
      - clusterCovariance
      - logLik.mfabiclust
  - title: Use a fit
    contents: [predict.mfabiclust, imputeValues, simulate.mfabiclust]
  - title: Plot
    contents: [plot.mfabiclust, autoplot.mfabiclust]
  - title: Uncertainty
    contents:
      - mfabiclustBootstrap
      - summary.mfabiclustBootstrap
      - plot.mfabiclustBootstrap
      - mfabiclustLRT
      - plot.mfabiclustLRT
  - title: Bioconductor
    contents: [filterFeatures, addBiclusters, biclusterHeatmap, MfabiclustParam]
