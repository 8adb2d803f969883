"""Rank five methods over the six data sets of Robles et al. 2008. It needs optuna, and writes to ranking/."""

import optuna

import paretolr as plr


def optuna_nsga2(problem, seed):
    def objective(trial):
        x = [trial.suggest_float(f"x{j}", problem.xl[j], problem.xu[j]) for j in range(problem.n_var)]
        return problem.evaluate(x).tolist()

    optuna.logging.set_verbosity(optuna.logging.WARNING)
    sampler = optuna.samplers.NSGAIISampler(population_size=20, seed=seed)
    optuna.create_study(directions=["minimize"] * problem.n_obj, sampler=sampler).optimize(objective)


methods = ["trace", "umda-sweep", "rm-meda:20", "nsga2:20", optuna_nsga2]
comparisons = {}
for name in ["breast", "diabetes", "icu", "prostate", "uis", "adult_r"]:
    comparisons[name] = plr.compare(plr.load(name), methods, seeds=5, max_evals=2000, n_jobs=-1, out=f"ranking/{name}")

ranking = plr.rank(comparisons, pairwise="ranks")  # six data sets are too few for Wilcoxon's test
print(ranking, ranking.to_latex(), sep="\n\n")
plr.plot.critical_difference(ranking).figure.savefig("ranking/ranks.png", dpi=150)
diabetes = comparisons["diabetes"]
plr.plot.attainment(diabetes).figure.savefig("ranking/attainment.png", dpi=150)
plr.plot.attainment_difference(diabetes, "nsga2:20", "optuna_nsga2").figure.savefig("ranking/difference.png", dpi=150)
