--- What each channel of the kernel's committed output carries: printed text, an emitted row after
--- its stream's name, or the record of a step.
return { TEXT = 0, ROWS = 1, RECORDS = 2 }
