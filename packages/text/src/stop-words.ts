/** English words that carry grammar rather than a topic. */
export const ENGLISH: readonly string[] = `
  a an the this that these those some any each every either neither no none all both few many much
  more most less least several such other others another own same enough
  i me my mine myself we us our ours ourselves you your yours yourself yourselves he him his himself
  she her hers herself it its itself they them their theirs themselves one ones
  anybody anyone anything anywhere everybody everyone everything everywhere nobody nothing nowhere
  somebody someone something somewhere somehow sometimes
  who whom whose which what whatever whoever when whenever where wherever why how however whether
  be am is are was were been being have has had having do does did doing done
  can cannot could may might must shall should will would ought
  get gets got getting go goes going went gone let make makes made say says said
  aren't can't couldn't didn't doesn't don't hadn't hasn't haven't isn't mustn't shouldn't wasn't
  weren't won't wouldn't
  about above across after against along among around as at before behind below beside besides
  between beyond by despite down during except for from in inside into near of off on onto out
  outside over per since than through throughout till to toward towards under until up upon via with
  within without
  and but or nor so yet if unless because although though while whereas then else thus hence
  therefore otherwise instead also too etc
  not yes very just only even still already again ever never always often once now here there
  almost quite rather really perhaps maybe well away back together
`
  .trim()
  .split(/\s+/);
