// The state-space likelihood of a stock that is seen at age with independent errors, for TMB.
#include <TMB.hpp>

template <class Type>
Type objective_function<Type>::operator()() {
  DATA_MATRIX(m);         // years by ages, as are the next two and the states
  DATA_MATRIX(spawning);
  DATA_MATRIX(first);     // rough ln N and ln F of the first year, as two rows
  DATA_VECTOR(seen);      // logs of every catch and index
  DATA_VECTOR(timing);
  DATA_IMATRIX(cell);     // year, age, place of the sd, place of q (-1 for a catch)
  DATA_IVECTOR(group_n);
  DATA_IVECTOR(group_f);
  DATA_IVECTOR(f_ages);
  PARAMETER_VECTOR(log_q);
  PARAMETER_VECTOR(log_sd);
  PARAMETER_VECTOR(log_sd_n);
  PARAMETER_VECTOR(log_sd_f);
  PARAMETER(rho);
  PARAMETER_MATRIX(log_n);
  PARAMETER_MATRIX(log_f);

  int years = m.rows(), ages = m.cols();
  matrix<Type> f = log_f.array().exp(), z = f + m;
  vector<Type> sd = exp(log_sd), sd_n = exp(log_sd_n), sd_f = exp(log_sd_f);
  Type r = tanh(rho), rest = sqrt(1 - r * r), nll = 0;

  for (int a = 0; a < ages; a++) {
    nll -= dnorm(log_n(0, a), first(0, a), Type(5), true);
    nll -= dnorm(log_f(0, a), first(1, a), Type(5), true);
  }
  for (int y = 1; y < years; y++) {
    Type younger = 0;
    for (int a = 0; a < ages; a++) {
      Type mean = a ? log_n(y - 1, a - 1) - z(y - 1, a - 1) : log_n(y - 1, 0);
      if (a == ages - 1) mean = logspace_add(mean, log_n(y - 1, a) - z(y - 1, a));
      nll -= dnorm(log_n(y, a), mean, sd_n(group_n(a)), true);
      Type step = (log_f(y, a) - log_f(y - 1, a)) / sd_f(group_f(a));
      nll += log_sd_f(group_f(a)) - dnorm(step, r * younger, a ? rest : Type(1), true);
      younger = step;
    }
  }
  for (int i = 0; i < seen.size(); i++) {
    int y = cell(i, 0), a = cell(i, 1), q = cell(i, 3);
    Type found = q < 0 ? log_f(y, a) + log((1 - exp(-z(y, a))) / z(y, a))
                       : log_q(q) - timing(i) * z(y, a);
    nll -= dnorm(seen(i), log_n(y, a) + found, sd(cell(i, 2)), true);
  }

  vector<Type> logs(3 * years);
  for (int y = 0; y < years; y++) {
    logs(3 * y) = log((log_n.row(y).array().exp() * spawning.row(y).array()).sum());
    logs(3 * y + 1) = log(f.row(y).segment(f_ages(0), f_ages(1) - f_ages(0) + 1).mean());
    logs(3 * y + 2) = log_n(y, 0);
  }
  ADREPORT(logs);
  return nll;
}
