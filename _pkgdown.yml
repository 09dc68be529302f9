template:
  bootstrap: 5

articles:
  - title: Guides
    navbar: ~
    contents: [mfabiclust, gene-expression, models, results]

reference:
  - title: Fit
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
    contents: [mfabiclustBootstrap, summary.mfabiclustBootstrap, plot.mfabiclustBootstrap]
  - title: Bioconductor
    contents: [filterFeatures, addBiclusters, biclusterHeatmap, MfabiclustParam]
