# Writes practice.json, from the bundled diabetes table. Run it in this folder. It needs pROC and jsonlite.
table <- read.csv("../../paretolr/data/sets/diabetes.csv")
table$y <- as.integer(table$diabetes == "pos")
table$new <- plogis(-8 + 0.035113 * table$glucose + 0.080307 * table$mass + 0.020171 * table$age)
table$old <- round(plogis(-3 + 0.05 * table$mass + 0.15 * table$pregnant), 2)

values <- function(rows) {
  test <- pROC::roc.test(pROC::roc(rows$y, rows$new, quiet = TRUE), pROC::roc(rows$y, rows$old, quiet = TRUE), paired = TRUE)
  wilson <- function(hits) c(mean(hits), prop.test(sum(hits), length(hits), correct = FALSE)$conf.int)
  flagged <- rows$old >= 0.2
  is_event <- rows$y == 1
  list(
    z = unname(test$statistic), p = test$p.value, gain_interval = c(test$conf.int),
    old_at_0.2 = list(
      flagged = wilson(flagged), sensitivity = wilson(flagged[is_event]), specificity = wilson(!flagged[!is_event]),
      ppv = wilson(is_event[flagged]), npv = wilson(!is_event[!flagged])
    )
  )
}

repeated <- table[rep(seq_len(nrow(table)), table$age %% 3 + 1), ]
versions <- paste("pROC", packageVersion("pROC"))
all <- list(made_with = versions, plain = values(table), weighted = values(repeated), older = values(table[table$age > 40, ]))
jsonlite::write_json(all, "practice.json", digits = 12, auto_unbox = TRUE, pretty = TRUE)
