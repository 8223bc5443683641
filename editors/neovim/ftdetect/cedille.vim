autocmd BufNewFile,BufRead *.ced setfiletype cedille
