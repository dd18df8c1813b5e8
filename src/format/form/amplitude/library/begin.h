* Removes the results of an earlier run first, so that a failure leaves none that could pass for new.
#ifdef `PIECE'
  #system sh results.sh clear `PIECE'
#else
  #system sh results.sh clear
#endif
