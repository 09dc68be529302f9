# From a study to its recipe, and the values that this prepares. The recipe is final from here on.

prepare_study <- function(study, settings, call) {
  check_stage(study, "study")
  join <- assay_join(study)
  prepare <- function(assay, own) {
    part <- prepare_assay(assay, assay$covariates, join$room, own, call)
    correct_batches(part, own, call)
  }
  parts <- for_each_assay(study$assays, prepare, settings$assays)
  whole <- join$join(parts, study, settings, call)
  whole$recipe$embedded <- ncol(study$coordinates)
  recipe <- new_recipe(whole$recipe, join$recipe)

  warn_uninformative(whole$set_aside)
  report_steps(format(recipe), settings$verbose)
  warn_cautions(whole$cautions)
  about <- replace(study$about, "sampleData", list(some_rows(study$about$sampleData, whole$rows)))
  about$sampleQuality <- whole$quality
  stage_result(
    "prepared",
    recipe = recipe, values = whole$values, problem = whole$problem, covariates = whole$covariates,
    batches = whole$batches, uncorrected = whole$uncorrected,
    coordinates = some_rows(study$coordinates, whole$rows), patterns = whole$patterns,
    about = about, cautions = whole$cautions
  )
}

# How the prepared assays become one whole: the function to `join` them, the kind of `recipe` that
# this gives, and the `room` that each has for variables. Joined values are dense, so several assays
# share the room.
assay_join <- function(study) {
  if (is_lone(study$assays)) {
    return(list(join = join_lone, recipe = "assay"))
  }
  room <- most_measured_entries %/% (study$samples$count * length(study$assays))
  list(join = join_assays, recipe = "join", room = room)
}

join_lone <- function(parts, study, settings, call) {
  whole <- parts[[1]]
  whole$problem <- c(whole$problem, study$assays[[1]]$origin)
  whole
}
