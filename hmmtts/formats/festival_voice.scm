;;; @NAME@: a voice exported by hmmtts. Needs festlex-cmu and festlex-poslex.
;;; Put this voice's folder in <a folder of voice-path>/english/, then call (voice_@NAME@).

(require 'hts)
(require_module 'hts_engine)
(require 'radio_phones)
(require 'pos)
(require 'phrase)
(require 'postlex)
(require 'tobi)
(setup_cmu_lex)

(define (@NAME@::model_in folder)
  (and folder
       (probe_file (path-append folder "hts/@NAME@.htsvoice"))
       (path-append folder "hts/@NAME@.htsvoice")))

;; Festival cannot tell a script where it lies, but Linux lists the files that are open.
(define (@NAME@::own_folder)
  (let ((listing (make_tmp_filename)) folders)
    (system (string-append
             "readlink /proc/$PPID/fd/* 2>/dev/null | sed -n 's,[\\\"],\\\\&,g; "
             "s,\\(.*\\)/festvox/@NAME@[.]scm$,\"\\1\",p' > " listing))
    (set! folders (load listing t))
    (delete-file listing)
    (car folders)))

(set! @NAME@::model
      (or (@NAME@::model_in (cdr (assoc '@NAME@ voice-locations)))
          (@NAME@::model_in (@NAME@::own_folder))
          (@NAME@::model_in (pwd))
          (@NAME@::model_in (path-append (pwd) "@NAME@"))
          (error "@NAME@: put the voice's folder on the voice-path, or start Festival in it")))

(define (voice_@NAME@)
  "(voice_@NAME@)
Select the HTS voice @NAME@, with Festival's American English front end."
  (voice_reset)
  (Parameter.set 'Language 'americanenglish)
  (Parameter.set 'PhoneSet 'radio)
  (PhoneSet.select 'radio)
  (set! token_to_words english_token_to_words)

  (set! pos_lex_name "english_poslex")
  (set! pos_ngram_name 'english_pos_ngram)
  (set! pos_p_start_tag "punc")
  (set! pos_pp_start_tag "nn")
  (set! pos_map nil)
  (set! pos_supported t)
  (set! guess_pos english_guess_pos)

  (lex.select "cmu")
  (set! postlex_rules_hooks (list postlex_apos_s_check))
  (set! postlex_vowel_reduce_cart_tree nil)

  (Parameter.set 'Phrase_Method 'prob_models)
  (set! phr_break_params english_phr_break_params)
  (Parameter.set 'Int_Method Intonation_Tree)
  (set! int_accent_cart_tree f2b_int_accent_cart_tree)
  (set! int_tone_cart_tree f2b_int_tone_cart_tree)

  ;; Durations and pitch come from the model; these two only fill Festival's own relations.
  (Parameter.set 'Duration_Method 'Default)
  (Parameter.set 'Int_Target_Method Int_Targets_Default)

  (set! hts_feats_list nil)
  (set! hts_engine_params (list (list "-m" @NAME@::model) '("-b" 0.0) '("-u" 0.5)))
  (Parameter.set 'Synth_Method 'HTS)
  (set! after_synth_hooks nil)
  (set! current_voice_reset nil)
  (set! current-voice '@NAME@))

(proclaim_voice
 '@NAME@
 '((language english)
   (gender @GENDER@)
   (dialect american)
   (description "An HTS voice exported by hmmtts.")))

(provide '@NAME@)
