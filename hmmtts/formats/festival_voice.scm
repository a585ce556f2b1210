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

(define (@NAME@::find_model folders)
  (cond
   ((null folders) (error "@NAME@: put the voice's folder on the voice-path, or start Festival in it"))
   ((probe_file (path-append (car folders) "hts/@NAME@.htsvoice"))
    (path-append (car folders) "hts/@NAME@.htsvoice"))
   (t (@NAME@::find_model (cdr folders)))))

;; Where Festival found the voice, or else the current folder or one below it. A script cannot
;; ask Festival for its own place.
(set! @NAME@::model
      (@NAME@::find_model
       (list (or (cdr (assoc '@NAME@ voice-locations)) (pwd))
             (path-append (pwd) "@FOLDER@")
             (path-append (pwd) "@NAME@")
             (path-append (pwd) ".."))))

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
