# Bash completion for lcdfbctl.
# shellcheck shell=bash

_lcdfbctl() {
  local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]}
  local command='' words='' files='' socket=() i
  for ((i = 1; i < COMP_CWORD; i++)); do
    case ${COMP_WORDS[i]} in
      --socket) socket=(--socket "${COMP_WORDS[++i]}") ;;
      --panel | --timeout) ((++i)) ;;
      -*) ;;
      *) command=${command:-${COMP_WORDS[i]}} ;;
    esac
  done

  # After --, run and terminal take a program and its own arguments.
  if [[ $command =~ ^(run|terminal)$ && " ${COMP_WORDS[*]:1:COMP_CWORD-1} " == *' -- '* ]]; then
    compopt -o default 2>/dev/null
    COMPREPLY=()
    [[ $previous != -- ]] || mapfile -t COMPREPLY < <(compgen -c -- "$current")
    return
  fi

  local place='--x --y --z --width --height'
  case $command:$previous:$current in
    *:--socket:* | *:--config:*) files=yes ;;
    *:--panel:*)
      words=$("$1" "${socket[@]}" --timeout 1 --json status 2>/dev/null |
        grep -o '"name":"[A-Za-z0-9_-]*"' | cut -d '"' -f 4)
      ;;
    *:--overflow:*) words='wrap cut scroll' ;;
    *:--align:*) words='left center right' ;;
    *:--fit:*) words='contain cover stretch none' ;;
    *:--dither:*) words='floyd-steinberg ordered none' ;;
    play:--format:*) words='mono1 gray8 rgb565 xrgb8888 cells32' ;;
    run:--format:*) words='rgb565 xrgb8888' ;;
    *:--font:*) words='4x6 5x7 5x8 6x10 7x13 8x13 9x15 10x20' ;;
    *:--[xyz]:* | *:--width:* | *:--height:* | *:--font-size:*) ;;
    snapshot:--format:*) words='png pbm ppm txt' ;;
    *:--timeout:* | *:--seconds:* | *:--scale:* | *:--fps:* | *:--times:* | *:--row:*) ;;
    *:*:-*)
      words='--socket --panel --json --timeout --help'
      case $command in
        '') words+=' --version' ;;
        text) words+=' --overflow --align --row' ;;
        notify | contrast) words+=' --seconds' ;;
        show) words+=' --fit --dither --invert' ;;
        play) words+=' --fps --format --times --loop --fit --dither --invert' ;;
        monitor) words+=" $place" ;;
        terminal) words+=" $place --font --font-size" ;;
        run) words+=" $place --format --dither --invert" ;;
        mirror) words+=" $place --fps --fit --dither --invert" ;;
        snapshot) words+=' --format --scale' ;;
        watch) words+=' --once' ;;
        doctor) words+=' --config' ;;
      esac
      ;;
    :*)
      words='text notify show play test-pattern clear sync snapshot watch status doctor
        monitor terminal run mirror contrast backlight power reset'
      ;;
    show:* | play:* | snapshot:* | mirror:*) files=yes ;;
    contrast:*) words='sweep default' ;;
    backlight:*) words='on off default' ;;
    power:*) words='on off' ;;
  esac

  if [[ $files ]]; then
    compopt -o default 2>/dev/null
  fi
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}

complete -F _lcdfbctl lcdfbctl
