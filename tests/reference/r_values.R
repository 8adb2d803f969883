# Writes r_values.json. Run from this folder.
suppressMessages({library(jsonlite);library(Hmisc);library(pROC);library(nnet);library(rms)})
D <- "../../paretolr/data/sets/"
S <- list(breast=c("diagnosis","malignant"),diabetes=c("diabetes","pos"),icu=c("died","Yes"),prostate=c("capsule","1"),uis=c("drug_free","1"),adult_r=c("income",">50K"))
out <- list(made_with=paste0(R.version.string,"; glm, Hmisc::somers2, pROC, nnet::multinom, rms::val.prob. Complete rows only; text columns are treatment-coded against the alphabetically first level."))
Sys.setlocale("LC_COLLATE","C")
ctl <- glm.control(epsilon=1e-12,maxit=100)
for(n in names(S)){ d <- na.omit(read.csv(paste0(D,n,".csv"),na.strings="",stringsAsFactors=TRUE)); y <- as.integer(as.character(d[[S[[n]][1]]])==S[[n]][2]); d[[S[[n]][1]]] <- NULL
 X <- model.matrix(~.,d); m <- suppressWarnings(glm(y~X-1,family=binomial,control=ctl)); e <- drop(X%*%coef(m)); s <- summary(m)$coefficients
 r <- roc(y,e,direction="<",quiet=TRUE); ll0 <- as.numeric(logLik(glm(y~1,family=binomial)))
 sep <- n %in% c("icu","adult_r")
 o <- list(target=S[[n]][1],positive=S[[n]][2],rows=length(y),events=sum(y),logl=as.numeric(logLik(m)),null_logl=ll0,auc=unname(somers2(e,y)["C"]),auc_delong_95=as.numeric(ci.auc(r))[c(1,3)],partial_auc_fpr_0_to_0.1_raw=as.numeric(auc(r,partial.auc=c(1,.9))),brier=mean((plogis(e)-y)^2),quasi_separated=sep)
 if(!sep){o$terms<-colnames(X);o$coef<-unname(s[,1]);o$se<-unname(s[,2])} else o$diverging_terms <- colnames(X)[s[,2]>100]
 out[[n]] <- o
 set.seed(1); R <- sapply(1:5,function(i){f<-integer(length(y)); for(c in 0:1) f[y==c]<-sample(rep_len(1:10,sum(y==c))); e<-numeric(length(y)); a<-0
   for(k in 1:10){b<-suppressWarnings(coef(glm.fit(X[f!=k,],y[f!=k],family=binomial())));b[is.na(b)]<-0;e[f==k]<-X[f==k,]%*%b;a<-a+somers2(e[f==k],y[f==k])["C"]/10}
   c(sum(plogis((2*y-1)*e,log.p=TRUE)),a,somers2(e,y)["C"])})
 out[[n]]$cv_5x10 <- list(logl_summed_over_folds=round(mean(R[1,]),2),logl_sd=round(sd(R[1,]),2),auc_mean_of_folds=round(mean(R[2,]),4),auc_pooled=round(mean(R[3,]),4))
 cat(n,length(y),sum(y),o$logl,o$auc,unlist(out[[n]]$cv_5x10),o$diverging_terms,"\n")}
f <- read.csv(paste0(D,"framingham.csv")); m <- glm(cbind(cases,trials-cases)~blood_pressure,binomial,f,control=ctl); p<-fitted(m); s<-summary(m)$coefficients
pr <- predict(m,data.frame(blood_pressure=150),se.fit=TRUE)
out$framingham <- list(coef=unname(s[,1]),se=unname(s[,2]),logl_without_binomial_coefficients=sum(f$cases*log(p)+(f$trials-f$cases)*log(1-p)),lr_statistic=m$null.deviance-m$deviance,probability_at_150_with_95_interval=plogis(unname(pr$fit)+c(0,-1,1)*qnorm(.975)*unname(pr$se.fit)))
w <- read.csv(paste0(D,"womenlf.csv"),stringsAsFactors=TRUE); w$partic<-relevel(w$partic,"parttime"); m<-multinom(partic~hincome+children,w,trace=FALSE,reltol=1e-14,maxit=1000); s<-summary(m)
out$womenlf <- list(formula="partic ~ hincome + children",reference_class="parttime",classes=rownames(coef(m)),terms=colnames(coef(m)),coef=unname(coef(m)),se=unname(s$standard.errors),logl=as.numeric(logLik(m)))
d <- read.csv(paste0(D,"diabetes.csv")); d$y<-as.integer(d$diabetes=="pos"); d$diabetes<-NULL; tr<-1:384; a<-glm(y~.,binomial,d[tr,],control=ctl); b<-glm(y~glucose+mass,binomial,d[tr,],control=ctl); y<-d$y[-tr]; ea<-predict(a,d[-tr,]); eb<-predict(b,d[-tr,]); v<-val.prob(plogis(ea),y,pl=FALSE); t<-roc.test(roc(y,ea,direction="<",quiet=TRUE),roc(y,eb,direction="<",quiet=TRUE))
out$diabetes_split <- list(setup="fit on rows 1-384, score rows 385-768; 'small' uses glucose and mass only",auc=unname(t$estimate[1]),auc_small=unname(t$estimate[2]),delong_z=unname(t$statistic),delong_p=t$p.value,calibration_slope=unname(v["Slope"]),calibration_intercept_joint=unname(v["Intercept"]),calibration_intercept_slope_fixed=unname(coef(glm(y~offset(ea),binomial))),brier=unname(v["Brier"]),spiegelhalter_z=unname(v["S:z"]))
pb <- read.csv(paste0(D,"page_blocks.csv")); pb$y<-as.integer(pb$block=="other"); pb$block<-NULL; odd<-seq(1,nrow(pb),2); e<-predict(suppressWarnings(glm(y~height+area,binomial,pb[odd,],control=ctl)),pb[-odd,])
out$diabetes_split <- c(out$diabetes_split,list(ici=unname(v["Eavg"]),slope_95=unname(confint.default(glm(y~ea,binomial,control=ctl))[2,]),intercept_95=unname(confint.default(glm(y~ea,binomial,control=ctl))[1,]),intercept_fixed_slope_95=as.numeric(confint.default(glm(y~offset(ea),binomial,control=ctl)))))
l<-lowess(plogis(e),pb$y[-odd],iter=0); out$page_blocks_split <- list(setup="height + area, fitted on the odd rows and scored on the even ones; many risks are tied",ici=mean(abs(l$y-l$x)))
write(toJSON(out,digits=12,auto_unbox=TRUE,pretty=TRUE),"r_values.json")
